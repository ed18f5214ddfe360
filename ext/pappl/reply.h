#include <stdbool.h>

/* Each IPP reply waits for the callback, which runs on the client's thread with none of PAPPL's
 * locks held. If it returns false, the client gets no reply. Call this before the server runs. */
void rip_before_replies(bool (*callback)(void));
