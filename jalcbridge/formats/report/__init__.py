"""A report for people to read: rows and their totals, as a workbook or a CSV file."""
