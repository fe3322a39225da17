"""The fewest roles that give everyone in a made-up company exactly the permissions they have."""

import numpy as np

import bbqp

JOBS = {
    "staff": ["mail", "wiki", "calendar"],
    "developer": ["git", "builds", "tickets", "logs"],
    "operator": ["deploy", "logs", "alerts", "tickets"],
    "accountant": ["ledger", "invoices", "payroll"],
    "manager": ["payroll", "hiring", "budgets"],
    "support": ["tickets", "customers", "invoices"],
}

# The access list is all that an audit sees: who may do what, and nothing about jobs.
rng, users, permissions = np.random.default_rng(0), [], []
for number in range(200):
    jobs = ["staff", *rng.choice(list(JOBS)[1:], rng.integers(1, 4), replace=False)]
    granted = sorted({permission for job in jobs for permission in JOBS[job]})
    users += [f"user {number}"] * len(granted)
    permissions += granted
access = bbqp.from_edges(users, permissions)

cover = bbqp.biclique_cover(access, seconds=5, seed=0)
proof = "the fewest possible" if cover.optimal else f"at least {cover.lower_bound} are needed"
print(f"{len(users)} grants in {cover.rank} roles ({proof}), with {cover.links} assignments")
for members, granted in cover.blocks:
    print(f"{len(members):4} users: {', '.join(granted)}")

# More roles can take fewer assignments, and smaller roles are easier to review.
for goal in ({"link_cost": 1}, {"max_cols": 4}, {"max_rows": 60}):
    other = bbqp.biclique_cover(access, **goal, steps=30, seed=0)
    print(f"With {goal}: {other.rank} roles and {other.links} assignments")

# Fewer roles cannot give everything. From below, they at least give nobody too much.
for rank in range(cover.rank - 1, 1, -1):
    left_out = bbqp.factorize(access, rank, from_below=True, steps=500, seed=0).error
    print(f"With {rank} roles, {left_out} grants have to be made one by one")
