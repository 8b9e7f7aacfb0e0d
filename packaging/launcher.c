/*
 * The `streamconceal` command on x86-64. Native AOT fixes the instruction set when it compiles, so there is a program
 * for each set beside this one, and this becomes the widest of them that the processor runs.
 */
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define HAS __builtin_cpu_supports

int main(int argc, char **argv)
{
    (void)argc;
    bool avx2 = HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2") && HAS("lzcnt") && HAS("movbe") && HAS("f16c");

    /* The first processors with AVX-512 lower their clock for it. They are those without VBMI. */
    bool avx512 = avx2 && HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl")
        && HAS("avx512vbmi");
    const struct { const char *suffix; bool runs; } programs[] = { { "-avx512", avx512 }, { "-avx2", avx2 }, { "-sse2", true } };

    char path[PATH_MAX + sizeof "-avx512"];
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX);
    if (length < 0) {
        perror("error: cannot read /proc/self/exe");
        return 1;
    }

    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        strcpy(path + length, programs[i].suffix);
        if (programs[i].runs && execv(path, argv) < 0 && errno != ENOENT) {
            fprintf(stderr, "error: cannot run %s: %s\n", path, strerror(errno));
            return 1;
        }
    }

    fprintf(stderr, "error: %s is missing; a build from './build.sh package' runs on every x86-64 processor\n", path);
    return 1;
}
