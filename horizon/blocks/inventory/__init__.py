"""Stock balances, stock policies, safety stock and storage tariffs."""
