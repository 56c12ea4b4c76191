/* Rust's standard library takes random numbers from bcryptprimitives.dll, which Wine 8 lacks.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T length)
{
    return RtlGenRandom(bytes, (ULONG)length);
}
