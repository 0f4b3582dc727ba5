"""What runs on the flight computer: the flight code and the board it runs on."""
