"""The vocabulary every layer shares: errors, limits, quantities, measures, options, results."""
