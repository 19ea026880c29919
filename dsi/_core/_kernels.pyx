# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: auto_pickle=False, freethreading_compatible=True
"""Arrays in, GIL released, status codes out as exceptions. One part for each folder of C."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from dsi._core cimport c_api as c

import os

import numpy as np

include "support.pxi"
include "graph.pxi"
include "paper.pxi"
include "coarsen.pxi"
include "flow.pxi"
include "refine.pxi"
include "search.pxi"
include "parts.pxi"
include "layers.pxi"
include "proof.pxi"
include "parse.pxi"
include "markov.pxi"
