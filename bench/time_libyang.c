/* usage: time_libyang FOLDER MESSAGE MODULE...
 * Prints the seconds that libyang takes to read and check a JSON message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <libyang/libyang.h>
#include <stdio.h>
#include <time.h>

enum { ROUNDS = 1000 };

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int count, char **arguments)
{
    const char *all_features[] = {"*", NULL};
    struct ly_ctx *context;

    if (count < 4 || ly_ctx_new(arguments[1], 0, &context) != LY_SUCCESS)
        return 2;
    for (int index = 3; index < count; index++) {
        if (ly_ctx_load_module(context, arguments[index], NULL, all_features) == NULL)
            return 2;
    }

    const double start = now();
    for (int round = 0; round < ROUNDS; round++) {
        struct lyd_node *tree;

        /* Names and types, as we check them. Its validation of the whole would come on top. */
        if (lyd_parse_data_mem(context, arguments[2], LYD_JSON, LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, &tree) != LY_SUCCESS)
            return 1;
        lyd_free_all(tree);
    }
    printf("%.9f\n", (now() - start) / ROUNDS);
    ly_ctx_destroy(context);
    return 0;
}
