"""The calibration certificate of a meter: what it holds, how it reads, and its DCC."""
