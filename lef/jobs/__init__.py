"""What a user asked for, and the one way in which that becomes an instance."""
