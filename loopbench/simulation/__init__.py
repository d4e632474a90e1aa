"""Instruments that speak the wire protocols, and the circuits behind them. They share no code with the drivers."""
