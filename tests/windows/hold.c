/* Holds a file open, as an editor does, until standard input ends. Usage: hold FILE [shared] */
#include <stdio.h>
#include <windows.h>

int wmain(int count, wchar_t **arguments)
{
    DWORD sharing = count > 2 ? FILE_SHARE_READ : 0;
    if (CreateFileW(arguments[1], GENERIC_READ, sharing, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE)
        return 1;
    puts("held");
    fflush(stdout);
    while (getchar() != EOF)
        continue;
    return 0;
}
