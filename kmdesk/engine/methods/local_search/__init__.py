"""What searches that move centers share: seeding, samples, a work budget and captions."""
