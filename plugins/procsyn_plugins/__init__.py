"""Every built-in stage, unit, strategy and report. Each registers as a third party's plugin would."""
