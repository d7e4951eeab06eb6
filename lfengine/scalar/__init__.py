"""The scalar ladder equation as a model: its tables, and the routes behind each row."""
