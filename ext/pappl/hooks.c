/* PAPPL lets any client read and cancel any job, and replies before we have a job on disk. It calls
 * nothing of ours on the way, but it does read, answer and reply with three functions of CUPS. This
 * module loads PAPPL, so on Linux the functions of those names below are found first. On macOS they
 * would never be called, so the server does not start there. */

#define _GNU_SOURCE
#include "hooks.h"

#include <dlfcn.h>

static const char *const private_names[] = {
    "job-name",          "job-originating-user-name", "job-originating-host-name",
    "job-state-message", "document-name",             "document-name-supplied",
    "notify-text",       "notify-subscriber-user-name",
};

static rip_hooks hooks;
static ipp_state_t (*read_request)(http_t *, ipp_t *);
static ipp_t *(*new_response)(ipp_t *);
static int (*write_response)(http_t *, http_status_t);

/* The request that this thread is serving. */
static _Thread_local struct {
    bool refused;
    int job;
    ipp_t *response;
} current;

void rip_set_hooks(const rip_hooks *given) {
    hooks = *given;
    read_request = dlsym(RTLD_NEXT, "ippRead");
    new_response = dlsym(RTLD_NEXT, "ippNewResponse");
    write_response = dlsym(RTLD_NEXT, "httpWriteResponse");
}

void rip_note_event(pappl_system_t *system, pappl_printer_t *printer, pappl_job_t *job,
                    pappl_event_t event, void *data) {
    if (event & PAPPL_EVENT_JOB_CREATED) hooks.created(papplJobGetID(job));
}

static const char *text(ipp_t *request, const char *name, ipp_tag_t kind) {
    const char *value = ippGetString(ippFindAttribute(request, name, kind), 0, NULL);
    return value ? value : "";
}

static int named_job(ipp_t *request) {
    char scheme[32], user[32], host[256], path[256] = "";
    int port, by_number = ippGetInteger(ippFindAttribute(request, "job-id", IPP_TAG_INTEGER), 0);
    const char *uri = text(request, "job-uri", IPP_TAG_URI);
    if (!*uri) return by_number;
    httpSeparateURI(HTTP_URI_CODING_ALL, uri, scheme, sizeof scheme, user, sizeof user, host,
                    sizeof host, &port, path, sizeof path);
    const char *last = strrchr(path, '/');
    int by_uri = last ? atoi(last + 1) : 0;
    return by_number && by_number != by_uri ? -1 : by_uri;
}

ipp_state_t ippRead(http_t *http, ipp_t *request) {
    ipp_state_t state = read_request(http, request);
    if (state != IPP_STATE_DATA) return state;
    const char *host = httpGetField(http, HTTP_FIELD_HOST);
    rip_call call = {
        .socket = httpGetFd(http),
        .host = host ? host : "",
        .user = text(request, "requesting-user-name", IPP_TAG_NAME),
        .operation = ippGetOperation(request),
        .job = named_job(request),
    };
    current.job = call.job;
    current.refused = !hooks.may_ask(&call);
    if (current.refused) ippSetOperation(request, IPP_OP_CUPS_NONE);
    return state;
}

ipp_t *ippNewResponse(ipp_t *request) { return current.response = new_response(request); }

static bool is_private(const char *name) {
    for (size_t n = 0; n < sizeof private_names / sizeof *private_names; n++)
        if (!strcmp(name, private_names[n])) return true;
    return false;
}

/* Blanks the private attributes of one job, which run from `first` to the next separator. Returns
 * what follows them. */
static ipp_attribute_t *hide_one_job(ipp_t *response, ipp_attribute_t *first) {
    ipp_attribute_t *found[32], *each = first;
    int count = 0, job = current.job;
    for (; each && ippGetName(each); each = ippNextAttribute(response)) {
        const char *name = ippGetName(each);
        if (!strcmp(name, "job-id") || !strcmp(name, "notify-job-id")) job = ippGetInteger(each, 0);
        if (is_private(name) && count < 32) found[count++] = each;
    }
    if (count && !hooks.may_see(job))
        while (count--) ippSetString(response, &found[count], 0, "Private");
    return each ? ippNextAttribute(response) : NULL;
}

static void revise(ipp_t *response) {
    if (current.refused) {
        ipp_attribute_t *message = ippFindAttribute(response, "status-message", IPP_TAG_TEXT);
        ippSetStatusCode(response, IPP_STATUS_ERROR_FORBIDDEN);
        ippSetString(response, &message, 0,
                     "Only the job's sender or the server's owner may do this, and only under an "
                     "address or a local name of the server.");
    }
    for (ipp_attribute_t *next = ippFirstAttribute(response); next;)
        next = hide_one_job(response, next);
}

int httpWriteResponse(http_t *http, http_status_t status) {
    const char *type = httpGetField(http, HTTP_FIELD_CONTENT_TYPE);
    if (status == HTTP_STATUS_OK && type && !strcmp(type, "application/ipp") && current.response) {
        revise(current.response);
        httpSetLength(http, ippLength(current.response));
        current.response = NULL;
        if (!hooks.may_reply()) return -1;
    }
    return write_response(http, status);
}
