"""The methods that prove lower bounds (docs/proofs.md). `schedule` shares the time between them."""
