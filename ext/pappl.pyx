"""PAPPL's IPP printer. Its threads call Python, so no call to it keeps the GIL."""

import os

from libc.stdlib cimport calloc, free
from libc.string cimport strdup


cdef extern from "server.h" nogil:
    ctypedef bint flag "bool"
    enum: RIP_MOST_JOBS

    ctypedef struct rip_printer:
        const char *name
        const char *announced_name
        const char *spool
        int port
        bint share, colour, duplex, borderless
        int x_dpi, y_dpi, side_margin, end_margin
        const char **sizes
        const char **ready
        const char **types

    ctypedef struct rip_request:
        char name[256]
        char user[256]
        char format[64]
        char type[64]
        int width, length
        bint borderless, monochrome
        int quality, orientation, copies, first_page, last_page
        char scaling[16]
        char intent[16]
        char sides[32]

    ctypedef struct rip_waiting:
        int id
        bint held, pending
        char path[1024]

    const char *rip_create(
        const rip_printer *settings,
        flag (*print_document)(int, const char *) noexcept nogil,
        void (*started)() noexcept nogil,
    )
    void rip_run()
    int rip_port()
    void rip_open()
    void rip_refuse_new_jobs()
    void rip_set_next_id(int id)
    int rip_list_waiting(rip_waiting *jobs)
    bint rip_describe(int id, rip_request *request)
    bint rip_submit(const char *user, const char *name, const char *format, const char *path)
    void rip_hold(int id, bint held)
    bint rip_is_cancelled(int id)
    void rip_say(int id, const char *message)
    void rip_count_pages(int id, int pages)


cdef extern from "hooks.h" nogil:
    ctypedef struct rip_call:
        int socket
        const char *host
        const char *user
        int operation, job

    ctypedef struct rip_hooks:
        flag (*may_ask)(const rip_call *) noexcept nogil
        void (*created)(int) noexcept nogil
        flag (*may_see)(int) noexcept nogil
        flag (*may_reply)() noexcept nogil

    void rip_set_hooks(const rip_hooks *hooks)


cdef object _print, _started, _may_reply, _access


cdef flag _call_print(int id, const char *path) noexcept with gil:
    return _print(id, os.fsdecode(<bytes>path))


cdef void _call_started() noexcept with gil:
    _started()


cdef flag _call_may_reply() noexcept with gil:
    return _may_reply()


cdef flag _call_may_ask(const rip_call *call) noexcept with gil:
    host, user = call.host.decode(errors="replace"), call.user.decode(errors="replace")
    return _access.may_ask(call.socket, host, user, call.operation, call.job)


cdef void _call_created(int job) noexcept with gil:
    _access.created(job)


cdef flag _call_may_see(int job) noexcept with gil:
    return _access.may_see(job)


cdef const char *_kept(text) except NULL:
    """A copy that lasts as long as the process, as the printer does."""
    return strdup(os.fsencode(text))


cdef const char **_kept_list(texts) except NULL:
    cdef const char **kept = <const char **>calloc(len(texts) + 1, sizeof(char *))
    if not kept:
        raise MemoryError
    for index, text in enumerate(texts):
        kept[index] = _kept(text)
    return kept


def create(offer, spool, int port, bint share, access, print_document, started, may_reply):
    global _print, _started, _may_reply, _access
    _print, _started, _may_reply, _access = print_document, started, may_reply, access
    cdef rip_hooks hooks = rip_hooks(_call_may_ask, _call_created, _call_may_see, _call_may_reply)
    rip_set_hooks(&hooks)
    cdef rip_printer settings
    settings.name, settings.spool = _kept(offer.name), _kept(spool)
    settings.announced_name = _kept(offer.announced_name)
    settings.port, settings.share = port, share
    settings.colour, settings.duplex = offer.colour, offer.duplex
    settings.borderless = offer.borderless
    settings.x_dpi = settings.y_dpi = offer.dpi
    settings.side_margin, settings.end_margin = offer.margins
    settings.sizes, settings.types = _kept_list(offer.sizes), _kept_list(offer.papers)
    settings.ready = _kept_list(offer.ready)
    cdef const char *failure
    with nogil:
        failure = rip_create(&settings, _call_print, _call_started)
        port = rip_port()
    if failure:
        raise OSError(failure.decode())
    return port


def run():
    with nogil:
        rip_run()


def open():
    with nogil:
        rip_open()


def refuse_new_jobs():
    with nogil:
        rip_refuse_new_jobs()


def set_next_id(int id):
    with nogil:
        rip_set_next_id(id)


def waiting():
    cdef rip_waiting *jobs = <rip_waiting *>calloc(RIP_MOST_JOBS, sizeof(rip_waiting))
    cdef int count
    if not jobs:
        raise MemoryError
    try:
        with nogil:
            count = rip_list_waiting(jobs)
        return [
            (jobs[n].id, os.fsdecode(<bytes>jobs[n].path), jobs[n].held, jobs[n].pending)
            for n in range(count)
        ]
    finally:
        free(jobs)


def describe(int id):
    cdef rip_request request
    cdef bint found
    with nogil:
        found = rip_describe(id, &request)
    if not found:
        return None
    return {
        name: value.decode(errors="replace") if isinstance(value, bytes) else value
        for name, value in (<object>request).items()
    }


def submit(const char *user, const char *name, const char *format, const char *path):
    cdef bint taken
    with nogil:
        taken = rip_submit(user, name, format, path)
    return taken


def hold(int id, bint held):
    with nogil:
        rip_hold(id, held)


def is_cancelled(int id):
    cdef bint cancelled
    with nogil:
        cancelled = rip_is_cancelled(id)
    return cancelled


def say(int id, const char *message):
    with nogil:
        rip_say(id, message)


def count_pages(int id, int pages):
    with nogil:
        rip_count_pages(id, pages)
