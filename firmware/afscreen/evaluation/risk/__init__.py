"""Judging the risk index on subjects that its fitting has not seen."""
