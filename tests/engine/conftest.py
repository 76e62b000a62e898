def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes seconds, so `make quick` leaves it out")
