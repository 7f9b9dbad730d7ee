"""Controls, cards and notes as HTML. None of them computes, starts a job or knows Panel."""
