/* Listeners: reports for -z, statistics, and Export Objects.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

#include <stdlib.h>

#include <epan/stat_tap_ui.h>

typedef struct {
    const yc_report *report;
    void *listener;
} started_report;

static tap_packet_status report_packet(void *context, packet_info *pinfo _U_, epan_dissect_t *edt _U_,
                                       const void *data, tap_flags_t flags _U_)
{
    const started_report *started = context;

    started->report->packet(started->listener, data);
    return TAP_PACKET_DONT_REDRAW;
}

static void finish_report(void *context)
{
    const started_report *started = context;

    started->report->finish(started->listener);
}

static void exit_on_error(const char *argument, const GString *error)
{
    if (error != NULL) {
        fprintf(stderr, "-z %s: %s\n", argument, error->str);
        exit(EXIT_FAILURE);
    }
}

static yc_started start_report(const char *argument, void *registered)
{
    const yc_report *report = registered;
    const char *rest = argument + strlen(report->argument);
    const char *filter = *rest == ',' ? rest + 1 : NULL;
    started_report *started = wmem_new(wmem_epan_scope(), started_report);

    started->report = report;
    exit_on_error(report->argument,
                  register_tap_listener(report->queue, started, filter, 0, NULL, report_packet, finish_report, NULL));
    started->listener = report->start(report->context);
    return YC_STARTED;
}

static void (*visit_frame)(packet_info *pinfo);

static tap_packet_status frame_seen(void *context _U_, packet_info *pinfo, epan_dissect_t *edt _U_,
                                    const void *data _U_, tap_flags_t flags _U_)
{
    visit_frame(pinfo);
    return TAP_PACKET_DONT_REDRAW;
}

void yc_watch_frames(void (*visit)(packet_info *pinfo))
{
    visit_frame = visit;
    exit_on_error("yangcbor", register_tap_listener("frame", &visit_frame, NULL, 0, NULL, frame_seen, NULL, NULL));
}

bool yc_silence_stdout(void)
{
#ifdef _WIN32
    return freopen("NUL", "w", stdout) != NULL;
#else
    return freopen("/dev/null", "w", stdout) != NULL;
#endif
}

void yc_register_report(const yc_report *report)
{
    stat_tap_ui *ui = wmem_new0(wmem_epan_scope(), stat_tap_ui);

    *ui = (stat_tap_ui){REGISTER_STAT_GROUP_GENERIC, NULL, report->argument, start_report, 0, NULL};
    REFUSABLE(register_stat_tap_ui(ui, (void *)report));
}

void yc_register_statistics(const char *queue, const char *name, const char *title, stat_tree_packet_cb packet,
                            stat_tree_init_cb init, stat_tree_cleanup_cb cleanup)
{
    REFUSABLE(stats_tree_register_plugin(queue, name, title, 0, packet, init, cleanup));
}

int yc_count(stats_tree *tree, const char *name, int parent, int amount)
{
    return increase_stat_node(tree, name, parent, true, amount);
}

void yc_average(stats_tree *tree, const char *name, int parent, float value)
{
    avg_stat_node_add_value_float(tree, name, parent, false, value);
}

int yc_register_export(int protocol, tap_packet_cb packet)
{
    volatile int queue = 0;

    REFUSABLE(queue = register_export_object(protocol, packet, NULL));
    return queue;
}

void yc_add_export_object(void *list, uint32_t frame, const char *host, const char *media_type,
                          const char *file_name, const uint8_t *bytes, size_t length)
{
    export_object_list_t *objects = list;
    export_object_entry_t *entry = g_new(export_object_entry_t, 1);

    *entry = (export_object_entry_t){frame,  g_strdup(host), g_strdup(media_type), g_strdup(file_name),
                                     length, g_memdup2(bytes, length)};
    objects->add_entry(objects->gui_data, entry);
}
