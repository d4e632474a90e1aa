"""What happens at the instruments: opening them, searching, sweeping and asking the person at the bench."""
