/* A job must be on disk before its client is told that it is accepted, but PAPPL calls nothing of
 * ours between reading a document and replying. It does begin every reply with CUPS's
 * httpWriteResponse. This module loads PAPPL, so on Linux the function of that name below is found
 * first. On macOS it is never called. */

#define _GNU_SOURCE
#include "reply.h"

#include <cups/cups.h>
#include <dlfcn.h>
#include <string.h>

static bool (*may_reply)(void);
static int (*write_response)(http_t *, http_status_t);

void rip_before_replies(bool (*callback)(void)) {
    may_reply = callback;
    write_response = dlsym(RTLD_NEXT, "httpWriteResponse");
}

int httpWriteResponse(http_t *http, http_status_t status) {
    const char *type = httpGetField(http, HTTP_FIELD_CONTENT_TYPE);
    bool is_ipp = status == HTTP_STATUS_OK && type && !strcmp(type, "application/ipp");
    return is_ipp && !may_reply() ? -1 : write_response(http, status);
}
