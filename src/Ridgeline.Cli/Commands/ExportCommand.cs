using System.CommandLine;
using System.Globalization;
using Ridgeline.Cli.Text;
using Ridgeline.Hosting;

namespace Ridgeline.Cli.Commands;

internal static class ExportCommand
{
    private const string DefaultPath = "controller.c";

    private static readonly Argument<string> Result = new("RESULT")
    {
        Description = "A result of solve, or any point that eval takes.",
    };
    private static readonly Option<string> Out = Flags.Text(
        "--out",
        "FILE",
        $"A .c file, which gets a header too, or a .m or .py file. Default: {DefaultPath}."
    );
    private static readonly Option<string> From = Flags.Text(
        "--from",
        "SIGNALS",
        "In a diagram: what the controller reads, as in e or r,y."
    );
    private static readonly Option<string> To = Flags.Text(
        "--to",
        "SIGNALS",
        "In a diagram: what the controller sets."
    );
    private static readonly Option<double?> SampleTime = Flags.Number(
        "--sample-time",
        "T",
        "The sample time. For C, one is proposed if there is none.",
        0
    );
    private static readonly Option<string> Method = Flags.Text("--method", "NAME", "tustin, the default, or zoh.");
    private static readonly Option<double?> Prewarp = Flags.Number(
        "--prewarp",
        "W",
        "The frequency at which tustin is exact, in radians per unit of time.",
        0
    );
    private static readonly Option<bool> Float = new("--float") { Description = "For C: use float, and not double." };
    private static readonly Option<string> Lower = Flags.Text(
        "--lower",
        "LIMITS",
        "For C: the least output, for all or for each, as in -1,0."
    );
    private static readonly Option<string> Upper = Flags.Text(
        "--upper",
        "LIMITS",
        "For C: the largest output. Either limit brings anti-windup."
    );

    public static Command Create()
    {
        Command command = ProblemFlags.NewCommand(
            "export",
            "Write a tuned controller as C, MATLAB or Python.",
            Out,
            From,
            To,
            SampleTime,
            Method,
            Prewarp,
            Float,
            Lower,
            Upper
        );
        command.Add(Result);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        string path = parsed.GetValue(Out) ?? DefaultPath;
        ExportRequest request = ReadRequest(parsed, path);
        AtomicFile.CheckWritable(path);
        IProblem problem = ProblemFlags.Read(parsed, Flags.CreateHost(parsed));
        string problemPath = parsed.GetRequiredValue(ProblemFlags.File);
        if (problem is not IHasController design)
            throw new InputException(
                $"{problemPath}: only the kinds diagram and output-feedback have a controller to export."
            );
        double[] x = [.. PointFile.Read(parsed.GetRequiredValue(Result), problem).X];
        ExportedController exported;
        try
        {
            exported = design.Export(x, request);
        }
        catch (ArgumentException error)
        {
            throw new InputException($"{problemPath}: {error.Message}", error);
        }

        foreach ((string extension, string text) in exported.Files)
            AtomicFile.Write(Path.ChangeExtension(path, extension), text);
        string written = string.Join(
            " and ",
            exported.Files.Keys.Select(extension => Path.ChangeExtension(path, extension))
        );
        string[] lines =
        [
            .. exported.Notes,
            "Margins at each output, with the others closed:",
            Table.Format(exported.Margins).TrimEnd(),
            $"Wrote {written}.",
            "",
        ];
        Output.Write(string.Join('\n', lines));
        return Exit.Success;
    }

    private static ExportRequest ReadRequest(ParseResult parsed, string path)
    {
        ExportLanguage language = Path.GetExtension(path) switch
        {
            ".c" => ExportLanguage.C,
            ".m" => ExportLanguage.Matlab,
            ".py" => ExportLanguage.Python,
            _ => throw new InputException($"{path}: the name must end in .c, .m or .py, which picks the language."),
        };
        string method = parsed.GetValue(Method) ?? "tustin";
        if (method is not ("tustin" or "zoh"))
            throw new InputException($"--method: {Spelling.Unknown("method", method, ["tustin", "zoh"])}");
        if (parsed.GetValue(SampleTime) == 0)
            throw new InputException("--sample-time must be above 0.");
        return new ExportRequest(Path.GetFileNameWithoutExtension(path), language)
        {
            From = Items(parsed, From),
            To = Items(parsed, To),
            SampleTime = parsed.GetValue(SampleTime),
            UsesHold = method == "zoh",
            Prewarp = parsed.GetValue(Prewarp),
            IsFloat = parsed.GetValue(Float),
            Lower = Numbers(parsed, Lower),
            Upper = Numbers(parsed, Upper),
        };
    }

    private static string[] Items(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag)?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    private static double[] Numbers(ParseResult parsed, Option<string> flag) =>
        Array.ConvertAll(Items(parsed, flag), item =>
            double.TryParse(item, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
                ? value
                : throw new InputException($"{flag.Name}: '{Spelling.Shorten(item)}' is not a finite number.")
        );
}
