def test_sweep_has_one_row_more_than_asked_for(connect, scene):
    send = connect("rigexpert")
    assert send(b"ON\rFQ15000000\nSW2000000\r\n") == b"OK\r\n" * 3
    rows = send(b"FRX2\r").replace(b"-0.00", b"0.00").split()
    assert rows == [b"14.000000,75.00,0.00", b"15.000000,75.00,0.00", b"16.000000,75.00,0.00", b"OK"]
    assert scene.points_measured == 3


def test_errors_and_power(connect):
    send = connect("rigexpert")
    assert send(b"FQ 100\rinfo\r\rON\r") == b"ERROR\r\nERROR\r\nOK\r\n"
    assert send.instrument.panel() == {"on": True}
