// The installed program. Its work is done by the library, so that a package holds the core once.

// The library's name for `main` in host/cli.
extern "C" int eegsweep_main(int count, char** words);

int main(int count, char** words) { return eegsweep_main(count, words); }
