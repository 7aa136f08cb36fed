"""Prices that never look at the bookings, among them the paper's flat rate."""
