using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Problems.Diagram;

/// <summary>Reads a diagram's file into a <see cref="DiagramStatement"/>.</summary>
internal sealed class DiagramReader
{
    private const int MostEquations = 200;
    private const int MostCases = 100;
    private const int MostGoals = 100;
    private const int MostVariables = 2000;

    private readonly InputNode _file;
    private readonly double? _sampleTime;
    private readonly TimeDomain _time;
    private readonly Equation[] _equations;
    private readonly Uncertainty _uncertainty;

    public DiagramReader(InputNode file)
    {
        _file = file.AllowKeys(
            "kind",
            "name",
            "sampleTime",
            "define",
            "tune",
            "cases",
            "uncertain",
            "inputs",
            "equations",
            "minimize",
            "maximize",
            "subjectTo",
            "accuracy"
        );
        _sampleTime = file.Optional("sampleTime")?.AsPositive();
        _time = _sampleTime is null ? TimeDomain.Continuous : TimeDomain.Discrete;
        _uncertainty = UncertainReader.Read([.. Named(file.Optional("uncertain"))]);
        InputNode equations = file.Required("equations");
        _equations =
        [
            .. Limited(equations.Items, MostEquations, equations)
                .Select(item => Parser.ParseEquation(new Source(item, item.AsText()))),
        ];
    }

    public DiagramStatement Read(IMeasureSource? plugins)
    {
        TunedPart[] parts = [.. Named(_file.Optional("tune")).Select(member => PartReader.Read(member, _time))];
        if (parts.Sum(part => part.Count) > MostVariables)
            throw _file.Required("tune").Error($"this has more than the limit of {MostVariables} numbers to tune.");

        if (
            Named(_file.Optional("uncertain")).FirstOrDefault(entry => parts.Any(part => part.Name == entry.Key)) is
            { } both
        )
            throw both.Error("this name is tuned, so it cannot also be uncertain.");
        InputNode? listed = _file.Optional("cases");
        string[] cases = [.. Limited(listed?.Members ?? [], MostCases, listed).Select(member => member.Key!)];
        StatedGoal[] goals = ReadGoals(new GoalReader(_sampleTime, cases, plugins));
        if (_uncertainty.IsEmpty && goals.FirstOrDefault(goal => goal.Measure is RobustLevel) is { } robust)
            throw robust.Place.Error($"the {robust.Measure.Name} needs something under \"uncertain\".");
        return new DiagramStatement(
            _time,
            parts,
            cases.Length > 0 ? [.. cases] : [null],
            goals,
            Wire,
            _file.Required("equations")
        )
        {
            SampleTime = _sampleTime ?? 1,
            Uncertainty = _uncertainty,
            Warnings = [.. FindIdleDefinitions(listed)],
        };

        WiredCase Wire(string? name, IReadOnlyDictionary<string, Transfer> tuned) =>
            this.Wire(listed?.Members.FirstOrDefault(member => member.Key == name), tuned, goals);
    }

    private static IReadOnlyList<InputNode> Limited(IReadOnlyList<InputNode> items, int most, InputNode? place) =>
        items.Count <= most ? items : throw place!.Error($"there are {items.Count} of these; the limit is {most}.");

    private static IEnumerable<string> NamesIn(InputNode node)
    {
        if (node.IsText)
            return Parser.NamesIn(node.AsText());
        if (node.IsObject)
            return node.Members.Where(member => member.Key is not ("comment" or "description")).SelectMany(NamesIn);
        return node.IsList ? node.Items.SelectMany(NamesIn) : [];
    }

    // A slip in a case's name would have the same plant checked twice.
    private IEnumerable<string> FindIdleDefinitions(InputNode? cases)
    {
        HashSet<string> used = cases is null ? [] : [.. NamesIn(_file)];
        return from entry in cases?.Members ?? []
            from definition in Named(entry)
            where !used.Contains(definition.Key!)
            select $"Warning: the case {Spelling.Shorten(entry.Key!)} defines {Spelling.Shorten(definition.Key!)}, which nothing uses.";
    }

    private IEnumerable<InputNode> Named(InputNode? section)
    {
        HashSet<string> seen = [];
        foreach (InputNode member in section?.Members ?? [])
        {
            string name = member.Key!;
            if (name is "comment" or "description" && member.IsText)
                continue;
            if (!Parser.IsName(name))
                throw member.Error("a name has letters, digits and underscores, and begins with no digit.");
            if (Scope.IsReserved(name, _time))
                throw member.Error($"the name {name} is reserved.");
            if (!seen.Add(name))
                throw member.Error("this name is given twice.");
            yield return member;
        }
    }

    private StatedGoal[] ReadGoals(GoalReader reader)
    {
        if (_file.Optional("minimize") is not null && _file.Optional("maximize") is { } second)
            throw second.Error("give either \"minimize\" or \"maximize\", not both.");
        return
        [
            .. Section("minimize", Aim.Minimize),
            .. Section("maximize", Aim.Maximize),
            .. Section("subjectTo", Aim.Bound),
        ];

        IEnumerable<StatedGoal> Section(string key, Aim aim) =>
            Limited(_file.Optional(key)?.Items ?? [], MostGoals, _file.Optional(key))
                .Select(item => reader.Read(item, aim));
    }

    private WiredCase Wire(InputNode? ownDefinitions, IReadOnlyDictionary<string, Transfer> tuned, StatedGoal[] goals)
    {
        tuned = tuned.Concat(_uncertainty.Nominal.Where(entry => !tuned.ContainsKey(entry.Key))).ToDictionary();
        Dictionary<string, InputNode> definitions = [];
        foreach (InputNode member in Named(_file.Optional("define")).Concat(Named(ownDefinitions)))
        {
            if (tuned.ContainsKey(member.Key!))
                throw member.Error("this name is tuned or uncertain, so it cannot also be defined.");
            definitions[member.Key!] = member;
        }
        var scope = new Scope(definitions, tuned, _sampleTime);
        foreach (string name in definitions.Keys)
            scope.Find(name);

        var builder = new WiringBuilder(_equations, scope);
        IEnumerable<InputNode> sources = goals.SelectMany(goal => goal.Place.Optional("from")?.Items ?? []);
        HashSet<string> named = [.. sources.Select(signal => signal.AsText().Split('[')[0].Trim())];
        InputCheck.Run(
            builder.Definitions,
            _file.Optional("inputs")?.Items.Select(item => item.AsText()).ToList(),
            named
        );
        Wiring wiring = builder.Build();
        return new WiredCase(wiring, new GoalResolver(wiring, scope).Resolve);
    }
}
