using System.CommandLine;
using Ridgeline.Hosting;

namespace Ridgeline.Cli.Commands;

/// <summary>The arguments that name a problem: a problem file, or a bare plant and what to do with it.</summary>
internal static class ProblemFlags
{
    public static readonly Argument<string> File = new("FILE")
    {
        Description = "A problem file or, with --minimize, a plant (JSON, .mat or .npz).",
    };

    private static readonly Option<string> Minimize = Flags.Text(
        "--minimize",
        "MEASURE",
        "For a bare plant: hinf, h2, spectral-abscissa, spectral-radius, pseudospectral-abscissa, "
            + "pseudospectral-radius, distance-to-instability, or a plugin's measure."
    );
    private static readonly Option<string> Variable = Flags.Text(
        "--variable",
        "NAME",
        "For a bare plant: the model or the struct to take from its file."
    );
    private static readonly Option<int?> Order = Flags.Integer(
        "--order",
        "For a bare plant: the controller's order. Default: 0.",
        0,
        int.MaxValue
    );
    private static readonly Option<bool> Discrete = new("--discrete")
    {
        Description = "For a bare plant: it is in discrete time.",
    };
    private static readonly Option<double?> Epsilon = Flags.Number(
        "--epsilon",
        "E",
        "For a bare plant: the size of a pseudospectral measure's perturbations.",
        0
    );
    private static readonly Option<string[]> MeasureOptions = new("--option")
    {
        Description = "For a bare plant: an option of a plugin's measure; 'plugins' lists them. May be repeated.",
        HelpName = "NAME=VALUE",
    };

    /// <summary>The flags that make a problem of a bare plant.</summary>
    public static readonly Option[] ForPlant = [Minimize, Variable, Order, Discrete, Epsilon, MeasureOptions];

    public static Command NewCommand(string name, string description, params Option[] options)
    {
        var command = new Command(name, description) { File };
        foreach (Option option in ForPlant.Concat(options))
            command.Add(option);
        return command;
    }

    public static IProblem Read(ParseResult parsed, PluginHost host) =>
        Read(parsed, host, parsed.GetRequiredValue(File));

    public static IProblem Read(ParseResult parsed, PluginHost host, string path)
    {
        if (parsed.GetValue(Minimize) is { } measure)
        {
            InputNode statement = ProblemFile.ForPlant(
                path,
                parsed.GetValue(Variable),
                measure,
                parsed.GetValue(Order) ?? 0,
                parsed.GetValue(Discrete),
                parsed.GetValue(Epsilon),
                Flags.Settings(parsed, MeasureOptions)
            );
            return host.ReadProblem(statement);
        }
        if (FirstGiven(parsed) is { } stray)
        {
            throw new InputException(
                $"{stray.Name} goes with --minimize and a bare plant; a problem file states this itself."
            );
        }
        bool isDataFile = Path.GetExtension(path).ToUpperInvariant() is ".MAT" or ".NPZ";
        if (isDataFile && System.IO.File.Exists(path))
            throw new InputException($"{path}: this is a bare plant. Say what to optimize, as in --minimize hinf.");
        return host.ReadProblem(InputNode.Load(path));
    }

    /// <summary>The first of <see cref="ForPlant"/> that the user gave, if any.</summary>
    public static Option? FirstGiven(ParseResult parsed) =>
        Array.Find(ForPlant, option => parsed.GetResult(option) is { Implicit: false });
}
