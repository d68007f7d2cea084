"""From reduced pseudo-distributions at several z to one MS-bar distribution."""
