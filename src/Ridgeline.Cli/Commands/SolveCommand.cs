using System.CommandLine;
using Ridgeline.Cli.Text;
using Ridgeline.Hosting;
using Ridgeline.Optimization;
using Ridgeline.Reports;

namespace Ridgeline.Cli.Commands;

internal static class SolveCommand
{
    // Three centuries: as good as no limit, and still within the range of a TimeSpan.
    private const double LongestTimeLimitSeconds = 1e10;

    private static readonly Option<int?> Starts = Flags.Integer(
        "--starts",
        "The number of starts. Default: 1.",
        1,
        SolveOptions.MaxStarts
    );
    private static readonly Option<int?> Threads = Flags.Integer(
        "--threads",
        "Threads for starts, local solves and gradient samples. Default: one for each core.",
        1,
        Flags.MostThreads
    );
    private static readonly Option<double?> TimeLimit = Flags.Number(
        "--time-limit",
        "SECONDS",
        "The limit for the whole solve. The default solver searches until then.",
        0
    );
    private static readonly Option<double?> Target = Flags.Number(
        "--target",
        "VALUE",
        "Stop at a feasible point with an objective below this, or above it when maximizing."
    );
    private static readonly Option<string> Start = Flags.Text(
        "--start",
        "FILE",
        "The first start: a JSON list, a matrix by rows, a controller or a result."
    );
    private static readonly Option<string> Out = Flags.Text(
        "--out",
        "FILE",
        "Write the result as JSON or, to a .mat file, the controller."
    );
    private static readonly Option<string> Report = Flags.Text(
        "--report",
        "FILE.html",
        "Write a page with the convergence and the design's figures."
    );
    private static readonly Option<bool> Profile = new("--profile")
    {
        Description = "Say where the time and the allocations went.",
    };

    public static Command Create()
    {
        Command command = ProblemFlags.NewCommand(
            "solve",
            "Solve a problem.",
            Flags.Solver,
            Flags.Qp,
            Flags.Linalg,
            Starts,
            Flags.Seed,
            Threads,
            Flags.MaxIterations,
            TimeLimit,
            Target,
            Start,
            Flags.Set,
            Flags.Json,
            Out,
            Report,
            Profile
        );
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        PluginHost host = Flags.CreateHost(parsed);
        IProblem problem = ProblemFlags.Read(parsed, host);
        var setup = new SolveSetup(
            host,
            parsed.GetValue(Flags.Solver),
            parsed.GetValue(Flags.Qp),
            Flags.Settings(parsed)
        );
        SolveOptions options = ReadOptions(parsed, problem);
        string inputPath = parsed.GetRequiredValue(ProblemFlags.File);
        ResultOutput? output = null;
        if (parsed.GetValue(Out) is { } outputPath)
            output = new ResultOutput(outputPath, problem, inputPath);
        string? pagePath = parsed.GetValue(Report);
        if (pagePath is not null)
            CheckPage(parsed, pagePath, inputPath);

        Flags.NoteMissingLapacke(host);
        using var checkpoint = new Checkpoint(output, DescribedPoint.Maximizes(problem));
        using var lifeline = new Lifeline(checkpoint);
        options = options with { KeepHistory = pagePath is not null, OnBest = checkpoint.Offer };
        SolveResult result = SolveWatched(setup, problem, options, lifeline);

        // The answer's checks can take long, and it must not be lost meanwhile.
        if (result.Evaluation.IsFinite)
            checkpoint.Offer([.. result.X], result.Evaluation);
        SolveReport report = SolveReport.Of(problem, result, setup, options.Seed);
        checkpoint.Dispose();

        WriteAnswer(report, output, asJson: parsed.GetValue(Flags.Json));
        if (pagePath is not null)
            SolvePage.Write(pagePath, Path.GetFileName(inputPath), Summary.OfSolve(report), problem, result);
        if (result.Failure is { } failure)
        {
            string starts = $"{result.Tally.FailedStarts} of {result.Tally.Starts} starts";
            Console.Error.WriteLine($"ridgeline: {starts} failed with {failure.GetType().Name}: {failure.Message}");
        }
        return ExitStatus(result);
    }

    /// <summary>Solves with a watch for hangs and, on a terminal, a line of progress.</summary>
    private static SolveResult SolveWatched(SolveSetup setup, IProblem problem, SolveOptions options, Lifeline lifeline)
    {
        using ProgressLine? progress = Console.IsErrorRedirected
            ? null
            : new ProgressLine(options.Starts) { IsMaximized = DescribedPoint.Maximizes(problem) };
        using Timer? watch = lifeline.WatchForHang(problem, options);
        return setup.Solve(
            problem,
            options with
            {
                Progress = progress,
                OnRound = round => progress?.Report(round),
            },
            lifeline.Token
        );
    }

    private static void WriteAnswer(SolveReport report, ResultOutput? output, bool asJson)
    {
        try
        {
            Output.WithStandardOutput(() => output?.Write(report));
        }
        finally
        {
            // Even if the file cannot be written, the answer is not lost.
            Output.Write(asJson ? JsonText.Format(report.ToJson(withState: false)) : Summary.OfSolve(report));
        }
    }

    private static int ExitStatus(SolveResult result)
    {
        if (result.Status == StopReason.Interrupted)
            return Exit.Interrupted;
        if (result.Tally.FailedStarts == result.Tally.Starts)
            return Exit.BackendFailed;
        return result.IsFeasible ? Exit.Success : Exit.NotFound;
    }

    private static void CheckPage(ParseResult parsed, string pagePath, string inputPath)
    {
        AtomicFile.CheckWritable(pagePath);
        if (NamedFiles.WouldReplace(pagePath, inputPath) || NamesThePage(Out) || NamesThePage(Start))
            throw new InputException($"{pagePath}: the page would replace another file of this command.");

        bool NamesThePage(Option<string> flag) =>
            parsed.GetValue(flag) is { } path && Path.GetFullPath(path) == Path.GetFullPath(pagePath);
    }

    private static SolveOptions ReadOptions(ParseResult parsed, IProblem problem)
    {
        var defaults = new SolveOptions();
        PointFile? start = null;
        if (parsed.GetValue(Start) is { } path)
            start = PointFile.Read(path, problem);
        TimeSpan? timeLimit = null;
        if (parsed.GetValue(TimeLimit) is { } seconds)
            timeLimit = TimeSpan.FromSeconds(Math.Min(seconds, LongestTimeLimitSeconds));
        double? target = null;
        if (parsed.GetValue(Target) is { } written)
            target = DescribedPoint.AsWritten(written, DescribedPoint.Maximizes(problem));

        return defaults with
        {
            Starts = parsed.GetValue(Starts) ?? defaults.Starts,
            Seed = parsed.GetValue(Flags.Seed) ?? defaults.Seed,
            Threads = parsed.GetValue(Threads) ?? defaults.Threads,
            MaxIterations = parsed.GetValue(Flags.MaxIterations),
            TimeLimit = timeLimit,
            Target = target ?? defaults.Target,
            Profile = parsed.GetValue(Profile),
            Start = start?.X,
            State = start?.State,
        };
    }
}
