"""The last lasting change of a site's prices, and the weeks on each side of it."""
