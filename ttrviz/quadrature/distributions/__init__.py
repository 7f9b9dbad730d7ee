"""The density of a probability distribution, whose known mass tells whether a peak has been missed."""
