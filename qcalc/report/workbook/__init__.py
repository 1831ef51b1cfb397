"""A result or a series as an Excel workbook."""
