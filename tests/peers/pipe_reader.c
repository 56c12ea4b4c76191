/* usage: pipe_reader NAME
 * Does what Wireshark does for an extcap on Windows: makes a named pipe for one writer, and reads it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <windows.h>

int main(int count, char **arguments)
{
    char bytes[4096];
    DWORD length;

    if (count != 2)
        return 2;
    HANDLE pipe = CreateNamedPipeA(arguments[1], PIPE_ACCESS_DUPLEX, PIPE_TYPE_MESSAGE | PIPE_READMODE_MESSAGE, 1,
                                   65536, 65536, 300, NULL);
    if (pipe == INVALID_HANDLE_VALUE)
        return 1;
    WriteFile(GetStdHandle(STD_ERROR_HANDLE), "ready\n", 6, &length, NULL);
    ConnectNamedPipe(pipe, NULL);
    while (ReadFile(pipe, bytes, sizeof bytes, &length, NULL))
        WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), bytes, length, &length, NULL);
    return 0;
}
