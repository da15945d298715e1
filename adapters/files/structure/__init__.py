"""From a grid of cells to a table's columns: finding the header, unpivoting, and skipping totals."""
