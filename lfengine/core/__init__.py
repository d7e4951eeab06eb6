"""What every model shares: its tables, the checks of a point, and the choice of route."""
