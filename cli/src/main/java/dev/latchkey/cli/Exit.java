package dev.latchkey.cli;

/** The exit codes. */
final class Exit {
  static final int OK = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int NOT_YET = 3;
  static final int UNAVAILABLE = 4;

  private Exit() {}
}
