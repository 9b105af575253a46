"""What a biologist computes from a sample, real or simulated."""
