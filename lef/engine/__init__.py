"""One solve: its question, the ledger of its answers and proofs, its stages, and its clock."""
