"""Moved to control.py."""

from rip.transport.control import Control

Watch = Control
