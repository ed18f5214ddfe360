#include "server.h"

#include <pthread.h>

#include "hooks.h"
#include "raster.h"

/* Marks a job's destination type. PAPPL prefers a filter to this over its own image filters. */
#define OUR_FORMAT "application/vnd.halftone-rip"
#define SCHEME "halftone-rip"

static rip_printer offered;
static rip_print print_callback;
static void (*started_callback)(void);
static pappl_system_t *server;
static pappl_printer_t *printer;

const char *rip_spool(void) { return offered.spool; }
bool rip_print_document(int id, const char *path) { return print_callback(id, path); }

/* PAPPL 1.3 can start a second thread for a job while the first is still starting. The second
 * must neither print the job nor return, since returning would end the job under the first. */
static bool print_file(pappl_job_t *job, pappl_device_t *device, void *data) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static char printing, printed, failed;
    pthread_mutex_lock(&lock);
    void *earlier = papplJobGetData(job);
    if (!earlier) papplJobSetData(job, &printing);
    pthread_mutex_unlock(&lock);
    if (earlier == &printing) pthread_exit(NULL);
    if (earlier) return earlier == &printed;

    const char *path = papplJobGetFilename(job);
    bool done = path && print_callback(papplJobGetID(job), path);
    papplJobSetData(job, done ? &printed : &failed);
    return done;
}

/* A document that PAPPL could not tell the type of. The RIP reads it, or says why it cannot. */
static bool print_unknown(pappl_job_t *job, pappl_pr_options_t *options, pappl_device_t *device) {
    return print_file(job, device, NULL);
}

/* The RIP reaches the real printer by itself, so PAPPL's device does nothing. */
static bool open_nothing(pappl_device_t *device, const char *uri, const char *name) { return true; }
static void close_nothing(pappl_device_t *device) {}

static void identify(pappl_printer_t *which, pappl_identify_actions_t actions, const char *text) {
    fputs("A client asked this printer to identify itself.\n", stderr);
}

static void describe_media(pappl_pr_driver_data_t *driver) {
    static const char *trays[] = {"main",   "tray-2", "tray-3", "tray-4",
                                  "tray-5", "tray-6", "tray-7", "tray-8"};
    for (int n = 0; offered.sizes[n] && n < PAPPL_MAX_MEDIA; n++)
        driver->media[driver->num_media++] = offered.sizes[n];
    for (int n = 0; offered.types[n] && n < PAPPL_MAX_TYPE; n++)
        driver->type[driver->num_type++] = offered.types[n];
    driver->borderless = offered.borderless;
    driver->left_right = offered.side_margin;
    driver->bottom_top = offered.end_margin;

    /* iOS lists only the sizes that are ready, and PAPPL has one for each tray. */
    for (int n = 0; offered.ready[n] && n < (int)(sizeof trays / sizeof *trays); n++) {
        pappl_media_col_t *media = &driver->media_ready[n];
        pwg_media_t *size = pwgMediaForPWG(offered.ready[n]);
        driver->source[driver->num_source++] = trays[n];
        media->size_width = size ? size->width : 0;
        media->size_length = size ? size->length : 0;
        media->left_margin = media->right_margin = offered.side_margin;
        media->top_margin = media->bottom_margin = offered.end_margin;
        papplCopyString(media->size_name, offered.ready[n], sizeof media->size_name);
        papplCopyString(media->type, offered.types[0], sizeof media->type);
        papplCopyString(media->source, trays[n], sizeof media->source);
    }
    driver->media_default = driver->media_ready[0];
}

static ipp_t *further_attributes(void) {
    static const char *intents[] = {"auto",     "absolute",     "perceptual",
                                    "relative", "relative-bpc", "saturation"};
    ipp_t *more = ippNew();
    ippAddBoolean(more, IPP_TAG_PRINTER, "preferred-attributes-supported", 0);
    ippAddString(more, IPP_TAG_PRINTER, IPP_TAG_KEYWORD, "print-rendering-intent-default", NULL,
                 intents[0]);
    ippAddStrings(more, IPP_TAG_PRINTER, IPP_TAG_KEYWORD, "print-rendering-intent-supported",
                  sizeof intents / sizeof *intents, NULL, intents);
    return more;
}

static bool describe_driver(pappl_system_t *system, const char *name, const char *uri,
                            const char *id, pappl_pr_driver_data_t *driver, ipp_t **attributes,
                            void *data) {
    rip_take_rasters(driver);
    describe_media(driver);
    *attributes = further_attributes();
    papplCopyString(driver->make_and_model, "halftone-rip printer", sizeof driver->make_and_model);
    driver->format = OUR_FORMAT;
    driver->printfile_cb = print_unknown;
    driver->identify_cb = identify;
    driver->identify_default = driver->identify_supported = PAPPL_IDENTIFY_ACTIONS_DISPLAY;
    driver->kind = PAPPL_KIND_DOCUMENT | PAPPL_KIND_PHOTO;
    driver->ppm = 1;
    driver->ppm_color = offered.colour;
    driver->color_default = PAPPL_COLOR_MODE_AUTO;
    driver->color_supported = PAPPL_COLOR_MODE_AUTO | PAPPL_COLOR_MODE_MONOCHROME;
    driver->raster_types = PAPPL_PWG_RASTER_TYPE_SGRAY_8;
    if (offered.colour) {
        driver->color_supported |= PAPPL_COLOR_MODE_COLOR;
        driver->raster_types |= PAPPL_PWG_RASTER_TYPE_SRGB_8;
    }
    driver->orient_default = IPP_ORIENT_PORTRAIT;
    driver->quality_default = IPP_QUALITY_NORMAL;
    driver->scaling_default = PAPPL_SCALING_AUTO;
    driver->content_default = PAPPL_CONTENT_AUTO;
    driver->sides_default = driver->sides_supported = PAPPL_SIDES_ONE_SIDED;
    if (offered.duplex) {
        driver->duplex = PAPPL_DUPLEX_NORMAL;
        driver->sides_supported |= PAPPL_SIDES_TWO_SIDED_LONG_EDGE | PAPPL_SIDES_TWO_SIDED_SHORT_EDGE;
    }
    driver->num_resolution = 1;
    driver->x_default = driver->x_resolution[0] = offered.x_dpi;
    driver->y_default = driver->y_resolution[0] = offered.y_dpi;
    return true;
}

static bool report_start(pappl_system_t *system, void *data) {
    started_callback();
    return false;
}

const char *rip_create(const rip_printer *settings, rip_print print, void (*started)(void)) {
    static pappl_pr_driver_t driver = {SCHEME, "halftone-rip printer", NULL, NULL};
    static const char *formats[] = {"application/pdf", "image/jpeg", "image/png"};
    offered = *settings;
    print_callback = print;
    started_callback = started;

    /* PAPPL gives clients on loopback no ipps address, so TLS is only for a shared printer. Never
     * call papplSystemSetHostName: it renames the machine. */
    pappl_soptions_t options = offered.share ? PAPPL_SOPTIONS_NONE : PAPPL_SOPTIONS_NO_TLS;
    server = papplSystemCreate(options, offered.name, offered.port, "_print,_universal",
                               offered.spool, "-", PAPPL_LOGLEVEL_FATAL, NULL, false);
    if (!server) return "its spool folder cannot be made";
    cupsSetServerCredentials(offered.spool, "halftone-rip", 1);
    if (!papplSystemAddListeners(server, offered.share ? NULL : "127.0.0.1"))
        return "the port is in use, or is closed to this user";
    if (!offered.share) papplSystemAddListeners(server, "[::1]");

    papplDeviceAddScheme(SCHEME, PAPPL_DEVTYPE_CUSTOM_LOCAL, NULL, open_nothing, close_nothing,
                         NULL, NULL, NULL, NULL);
    for (size_t n = 0; n < sizeof formats / sizeof *formats; n++)
        papplSystemAddMIMEFilter(server, formats[n], OUR_FORMAT, print_file, NULL);
    papplSystemSetPrinterDrivers(server, 1, &driver, NULL, NULL, describe_driver, NULL);
    printer = papplPrinterCreate(server, 0, offered.name, SCHEME, NULL, SCHEME "://printer");
    if (!printer) return "PAPPL refuses its description";
    papplPrinterSetMaxActiveJobs(printer, RIP_MOST_JOBS);
    papplPrinterDisable(printer);
    papplPrinterPause(printer);
    papplSystemSetDNSSDName(server, offered.share ? offered.announced_name : NULL);
    papplPrinterSetDNSSDName(printer, offered.share ? offered.announced_name : NULL);
    papplSystemSetEventCallback(server, rip_note_event, NULL);
    papplSystemAddTimerCallback(server, time(NULL), 0, report_start, NULL);
    return NULL;
}

void rip_run(void) { papplSystemRun(server); }
int rip_port(void) { return papplSystemGetHostPort(server); }

void rip_open(void) {
    papplPrinterEnable(printer);
    papplPrinterResume(printer);
}

void rip_refuse_new_jobs(void) { papplPrinterDisable(printer); }
void rip_set_next_id(int id) { papplPrinterSetNextJobID(printer, id); }

static void note_waiting(pappl_job_t *job, void *next) {
    const char *path = papplJobGetFilename(job);
    if (!path) return;
    rip_waiting *entry = (*(rip_waiting **)next)++;
    entry->id = papplJobGetID(job);
    entry->held = papplJobGetState(job) == IPP_JSTATE_HELD;
    entry->pending = papplJobGetState(job) == IPP_JSTATE_PENDING;
    papplCopyString(entry->path, path, sizeof entry->path);
}

int rip_list_waiting(rip_waiting *jobs) {
    rip_waiting *next = jobs;
    papplPrinterIterateActiveJobs(printer, note_waiting, &next, 1, RIP_MOST_JOBS);
    return (int)(next - jobs);
}

static void copy_text(char *text, size_t size, const char *value) {
    papplCopyString(text, value ? value : "", size);
}

static const char *keyword(pappl_job_t *job, const char *name) {
    return ippGetString(papplJobGetAttribute(job, name), 0, NULL);
}

bool rip_describe(int id, rip_request *request) {
    pappl_job_t *job = papplPrinterFindJob(printer, id);
    pappl_pr_options_t *options = job ? papplJobCreatePrintOptions(job, 0, offered.colour) : NULL;
    if (!options) return false;
    const pappl_media_col_t *media = &options->media;
    bool names_size = papplJobGetAttribute(job, "media") ||
                      papplJobGetAttribute(job, "media-col/media-size") ||
                      papplJobGetAttribute(job, "media-col/media-size-name");
    *request = (rip_request){
        .width = names_size ? media->size_width : 0,
        .length = names_size ? media->size_length : 0,
        .borderless = offered.borderless && !media->left_margin && !media->top_margin,
        .monochrome = offered.colour && options->print_color_mode != PAPPL_COLOR_MODE_COLOR,
        .quality = options->print_quality,
        .orientation = ippGetInteger(papplJobGetAttribute(job, "orientation-requested"), 0),
        .copies = options->copies,
        .first_page = (int)options->first_page,
        .last_page = (int)options->last_page,
    };
    copy_text(request->name, sizeof request->name, papplJobGetName(job));
    copy_text(request->user, sizeof request->user, papplJobGetUsername(job));
    copy_text(request->format, sizeof request->format, papplJobGetFormat(job));
    copy_text(request->type, sizeof request->type, media->type);
    copy_text(request->scaling, sizeof request->scaling, keyword(job, "print-scaling"));
    copy_text(request->intent, sizeof request->intent, keyword(job, "print-rendering-intent"));
    copy_text(request->sides, sizeof request->sides, keyword(job, "sides"));
    papplJobDeletePrintOptions(options);
    return true;
}

bool rip_submit(const char *user, const char *name, const char *format, const char *path) {
    /* PAPPL keeps the pointers to these two. */
    return papplJobCreateWithFile(printer, user, strdup(format), strdup(name), 0, NULL, path);
}

void rip_hold(int id, bool held) {
    pappl_job_t *job = papplPrinterFindJob(printer, id);
    if (job && held) papplJobHold(job, NULL, "indefinite", 0);
    if (job && !held) papplJobRelease(job, NULL);
}

bool rip_is_cancelled(int id) {
    pappl_job_t *job = papplPrinterFindJob(printer, id);
    return !job || papplJobIsCanceled(job);
}

void rip_say(int id, const char *message) {
    papplJobSetMessage(papplPrinterFindJob(printer, id), "%s", message);
}

void rip_count_pages(int id, int pages) {
    pappl_job_t *job = papplPrinterFindJob(printer, id);
    papplJobSetImpressions(job, pages);
    papplJobSetImpressionsCompleted(job, pages - papplJobGetImpressionsCompleted(job));
}
