/* usage: encode JSON KEYS
 * Prints the payload in hex. If it is refused: why, and then what is written all the same. */
#include <stdio.h>
#include <string.h>
#include <yangcbor.h>

static bool print_bytes(const yangcbor_encoded *encoded)
{
    size_t length;
    const uint8_t *bytes = yangcbor_encoded_bytes(encoded, &length);

    for (size_t i = 0; i < length; i++)
        printf("%02x", bytes[i]);
    puts(bytes == NULL ? "refused" : "");
    return bytes != NULL;
}

static void print_problems(const yangcbor_encoded *encoded)
{
    char *problem;

    for (size_t i = 0; (problem = yangcbor_encoded_problem(encoded, i)) != NULL; i++) {
        puts(problem);
        yangcbor_string_free(problem);
    }
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;

    const char *json = argv[1], *keys = argv[2];
    yangcbor_catalogue *catalogue = yangcbor_catalogue_open(NULL, 0);
    yangcbor_encoded *strict = yangcbor_encode(catalogue, json, strlen(json), NULL, keys, 0);
    yangcbor_encoded *lax = yangcbor_encode(catalogue, json, strlen(json), NULL, keys, YANGCBOR_ALLOW_INVALID);

    yangcbor_catalogue_free(catalogue);
    if (strict == NULL) {
        puts("unknown keys");
    } else if (!print_bytes(strict)) {
        print_problems(strict);
        printf("all the same: ");
        print_bytes(lax);
    }
    yangcbor_encoded_free(strict);
    yangcbor_encoded_free(lax);
    return 0;
}
