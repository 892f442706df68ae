"""What a conductor is made of and what it feels: material laws, the local field and random fields."""
