"""Screening outages: what each leaves of the cross-section, and the region that survives them all."""
