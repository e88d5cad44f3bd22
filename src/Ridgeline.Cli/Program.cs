using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Ridgeline.Cli.Commands;

namespace Ridgeline.Cli;

/// <summary>The exit statuses of all commands.</summary>
internal static class Exit
{
    public const int Success = 0;
    public const int NotFound = 1;
    public const int BadInput = 2;
    public const int BackendFailed = 3;

    // As shells report an end by SIGINT: 128 + 2.
    public const int Interrupted = 130;
}

internal static class Program
{
    private static int Main(string[] args)
    {
        var root = new RootCommand("Nonsmooth, nonconvex, constrained optimization, and controller design.")
        {
            SolveCommand.Create(),
            EvalCommand.Create(),
            ExportCommand.Create(),
            QpCommand.Create(),
            BenchCommand.Create(),
            ReportCommand.Create(),
            CheckCommand.Create(),
            GenerateCommand.Create(),
            PluginsCommand.Create(),
            WorkerCommands.CreateWorker(),
            WorkerCommands.CreateTask(),
            Flags.Plugins,
        };
        // Without this, a file whose name starts with @ would be read as more arguments.
        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        try
        {
            if (parsed.Action is ParseErrorAction)
                throw new InputException(Explain(parsed));

            // Help and the version are actions of their own, which print through Console.Out.
            bool runsCommand = parsed.Action == parsed.CommandResult.Command.Action;
            if (runsCommand)
                Output.Reserve();
            return parsed.Invoke(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (Exception error)
        {
            bool speaksForItself = error is InputException or BackendUnavailableException;
            string message = speaksForItself ? error.Message : $"failed with {error.GetType().Name}: {error.Message}";
            Console.Error.WriteLine($"ridgeline: {message}");
            if (Environment.GetEnvironmentVariable("RIDGELINE_TRACE") == "1")
                Console.Error.WriteLine(error);
            return error is InputException ? Exit.BadInput : Exit.BackendFailed;
        }
    }

    private static string Explain(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..] && !word.StartsWith('-'))
        {
            IEnumerable<Command> visible = command.Subcommands.Where(subcommand => !subcommand.Hidden);
            return Spelling.Unknown("command", word, visible.Select(subcommand => subcommand.Name));
        }

        // The parser may have taken a misspelt flag for an argument, such as a file's name.
        IEnumerable<string> arguments = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        string? unknownFlag = arguments
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal));
        if (unknownFlag is null)
            return $"{parsed.Errors[0].Message} See --help.";
        IEnumerable<string> flags = command.Options.Append(Flags.Plugins).Select(option => option.Name).Distinct();
        return Spelling.Unknown("option", unknownFlag.Split('=')[0], flags);
    }
}
