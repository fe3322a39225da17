"""The sets of goods that several customers all order: closed itemsets, as maximal bicliques."""

from pathlib import Path

import bbqp

orders = Path(__file__).parent / "orders.csv"
itemsets = bbqp.maximal_bicliques(orders, min_rows=2, min_cols=2, weight=None)
for itemset in sorted(itemsets, key=lambda each: -each.value):
    print(f"{', '.join(itemset.col_labels)}: ordered by {', '.join(itemset.row_labels)}")
