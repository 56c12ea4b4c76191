/* usage: time_libyang FOLDER FILE ROUNDS MODULE...
 * Prints the seconds that libyang takes to read and check a message in JSON or XML.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <libyang/libyang.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int count, char **arguments)
{
    const char *all_features[] = {"*", NULL};
    static char message[1 << 24];
    struct ly_ctx *context;
    FILE *file;

    if (count < 5 || (file = fopen(arguments[2], "r")) == NULL || fread(message, 1, sizeof message - 1, file) == 0)
        return 2;
    if (ly_ctx_new(arguments[1], 0, &context) != LY_SUCCESS)
        return 2;
    for (int index = 4; index < count; index++) {
        if (ly_ctx_load_module(context, arguments[index], NULL, all_features) == NULL)
            return 2;
    }

    const int rounds = atoi(arguments[3]);
    const LYD_FORMAT format = message[0] == '<' ? LYD_XML : LYD_JSON;
    const double start = now();
    for (int round = 0; round < rounds; round++) {
        struct lyd_node *tree;

        /* Names and types, as we check them. Its validation of the whole would come on top. */
        if (lyd_parse_data_mem(context, message, format, LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, &tree) != LY_SUCCESS)
            return 1;
        lyd_free_all(tree);
    }
    printf("%.9f\n", (now() - start) / rounds);
    ly_ctx_destroy(context);
    return 0;
}
