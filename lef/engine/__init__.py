"""One solve in progress: its state, its clock, and the stages that it goes through."""
