/* Our say in each IPP request that PAPPL serves. The functions run on the client's thread. */

#include <pappl/pappl.h>

typedef struct {
    int socket;
    const char *host, *user; /* HTTP's Host, and IPP's requesting-user-name. Either may be "". */
    int operation;
    int job; /* 0 if the request names none, and -1 if it names two. */
} rip_call;

typedef struct {
    /* Is asked first, about every request. */
    bool (*may_ask)(const rip_call *call);
    /* The request has made this job. PAPPL's locks are held. */
    void (*created)(int job);
    /* Whether the reply may say whose job this is, and what it is called. */
    bool (*may_see)(int job);
    /* The reply waits for this, with none of PAPPL's locks held. False sends no reply. */
    bool (*may_reply)(void);
} rip_hooks;

/* Call this before the server runs. */
void rip_set_hooks(const rip_hooks *hooks);
/* For server.c, which gives it to PAPPL. */
void rip_note_event(pappl_system_t *system, pappl_printer_t *printer, pappl_job_t *job,
                    pappl_event_t event, void *data);
