return Xunit.ConsoleClient.Program.Main(args);
