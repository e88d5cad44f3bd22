using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control;
using Ridgeline.Control.Files;

namespace Ridgeline.Problems.Diagram;

/// <summary>States a diagram in C#, with the names and meanings that its file would have. Each call gives a new loop.</summary>
public sealed class Loop
{
    private readonly JsonObject _file;

    /// <summary>Begins with the equations, such as "e = r - y".</summary>
    public Loop(params IEnumerable<string> equations) =>
        _file = new JsonObject { ["kind"] = "diagram", ["equations"] = LoopGoal.ListOf(equations) };

    private Loop(JsonObject file) => _file = file;

    /// <summary>Defines a name by an expression, such as "1/(5*s + 1)".</summary>
    public Loop Define(string name, string expression) => With(["define", name], expression);

    /// <summary>Defines a number.</summary>
    public Loop Define(string name, double value) => With(["define", name], LoopGoal.Finite(value));

    /// <summary>Defines a matrix.</summary>
    public Loop Define(string name, Matrix<double> matrix) => With(["define", name], ControllerFile.ToJson(matrix));

    /// <summary>Defines a system.</summary>
    public Loop Define(string name, StateSpace system)
    {
        var matrices = new JsonObject
        {
            ["A"] = ControllerFile.ToJson(system.A),
            ["B"] = ControllerFile.ToJson(system.B),
            ["C"] = ControllerFile.ToJson(system.C),
            ["D"] = ControllerFile.ToJson(system.D),
        };
        return With(["define", name], matrices);
    }

    /// <summary>Adds a case, as in <c>Case("heavy", own => own.Define("m", 2))</c>. Only its definitions are taken.</summary>
    public Loop Case(string name, Func<Loop, Loop> define) =>
        With(["cases", name], define(new Loop())._file["define"]?.DeepClone() ?? new JsonObject());

    /// <summary>Tunes numbers, with no starts and no bounds.</summary>
    public Loop Tune(params IEnumerable<string> names) =>
        names.Aggregate(this, (loop, name) => loop.With(["tune", name], new JsonObject()));

    /// <summary>Tunes a number within bounds, or from a start.</summary>
    public Loop TuneNumber(string name, double? lower = null, double? upper = null, double? start = null) =>
        With(
            ["tune", name],
            new JsonObject
            {
                ["lower"] = LoopGoal.Finite(lower),
                ["upper"] = LoopGoal.Finite(upper),
                ["start"] = LoopGoal.Finite(start),
            }
        );

    /// <summary>Tunes a matrix. Where the pattern is zero, so is the matrix.</summary>
    public Loop TuneMatrix(string name, int rows, int columns, Matrix<double>? pattern = null) =>
        With(
            ["tune", name],
            new JsonObject
            {
                ["size"] = new JsonArray(rows, columns),
                ["pattern"] = pattern is null ? null : ControllerFile.ToJson(pattern),
            }
        );

    /// <summary>Tunes a free system of some order.</summary>
    public Loop TuneSystem(
        string name,
        int order,
        int outputs = 1,
        int inputs = 1,
        bool isStable = false,
        bool isStrictlyProper = false
    ) =>
        With(
            ["tune", name],
            new JsonObject
            {
                ["order"] = order,
                ["size"] = new JsonArray(outputs, inputs),
                ["stable"] = isStable,
                ["strictlyProper"] = isStrictlyProper,
            }
        );

    /// <summary>Adds a number that may lie anywhere in a range. Its nominal value is by default the middle.</summary>
    public Loop Uncertain(string name, double from, double to, double? nominal = null) =>
        With(
            ["uncertain", name],
            new JsonObject
            {
                ["from"] = LoopGoal.Finite(from),
                ["to"] = LoopGoal.Finite(to),
                ["nominal"] = LoopGoal.Finite(nominal),
            }
        );

    /// <summary>Adds unmodelled dynamics: any stable system whose gain is at most 1.</summary>
    public Loop UncertainDynamics(string name, int rows = 1, int columns = 1) =>
        With(["uncertain", name], new JsonObject { ["dynamics"] = new JsonArray(rows, columns) });

    /// <summary>Makes the diagram discrete.</summary>
    public Loop Sampled(double sampleTime) => With(["sampleTime"], LoopGoal.Finite(sampleTime));

    /// <summary>Minimizes the largest of these goals.</summary>
    public Loop Minimize(params IEnumerable<LoopGoal> goals) => WithGoals("minimize", goals);

    /// <summary>Maximizes the least of these goals. A result's objective is then that value's negative.</summary>
    public Loop Maximize(params IEnumerable<LoopGoal> goals) => WithGoals("maximize", goals);

    /// <summary>Keeps these goals within their bounds.</summary>
    public Loop SubjectTo(params IEnumerable<LoopGoal> goals) => WithGoals("subjectTo", goals);

    /// <summary>Checks the diagram, and makes it a problem.</summary>
    /// <exception cref="InputException">An equation or a goal is wrong.</exception>
    public DiagramProblem ToProblem() => new(InputNode.From(_file, "the diagram"), context: null);

    /// <summary>The diagram as the text of a problem file.</summary>
    public override string ToString() => _file.ToString();

    private Loop WithGoals(string key, IEnumerable<LoopGoal> goals)
    {
        IEnumerable<JsonNode?> earlier = _file[key]?.AsArray().Select(goal => goal!.DeepClone()) ?? [];
        return With([key], new JsonArray([.. earlier, .. goals.Select(goal => goal.ToJson())]));
    }

    private Loop With(string[] path, JsonNode? value)
    {
        JsonObject copy = _file.DeepClone().AsObject();
        JsonNode parent = path[..^1].Aggregate((JsonNode)copy, (outer, key) => outer[key] ??= new JsonObject());
        parent[path[^1]] = value;
        return new Loop(copy);
    }
}
