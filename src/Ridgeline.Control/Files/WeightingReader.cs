using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Files;

/// <summary>Reads a "model" and its mixed-sensitivity "weights".</summary>
/// <param name="unused">Collects what their files held besides.</param>
internal sealed class WeightingReader(UnusedVariables unused)
{
    /// <summary>The keys "delay" of the model that was read: beside it, and in its file.</summary>
    public List<InputNode> DelaysOfModel { get; } = [];

    public static bool Holds(InputNode node) =>
        node.Optional("model") is not null || node.Optional("weights") is not null;

    public MixedSensitivity Read(InputNode node)
    {
        InputNode weights = node.Required("weights").AllowKeys("S", "KS", "T");
        InputNode model = node.Required("model");
        return new MixedSensitivity(
            model.Blame(() => ReadSystem(model, DelaysOfModel).Realize()),
            ReadWeights(weights.Optional("S")),
            ReadWeights(weights.Optional("KS")),
            ReadWeights(weights.Optional("T"))
        );
    }

    // A flat list has one weight for each channel, where a list of rows is a matrix.
    private Weight[] ReadWeights(InputNode? node)
    {
        if (node is null)
            return [];
        bool isPerChannel = node.IsList && node.Items.Count > 0 && !node.Items.Any(item => item.IsList);
        if (isPerChannel)
            return [.. node.Items.Select(ReadWeight)];
        return [ReadWeight(node)];
    }

    private Weight ReadWeight(InputNode node) => node.Blame(() => ReadSystem(node, delays: []).ToWeight());

    private WrittenSystem ReadSystem(InputNode node, List<InputNode> delays)
    {
        if (node.IsObject)
        {
            SystemFile.AllowKeys(node, delays == DelaysOfModel ? SystemFile.DelayedSystemKeys : SystemFile.SystemKeys);
            if (node.Optional("delay") is { } delay)
                delays.Add(delay);
            if (node.Optional("file") is { } file)
                return Load(file.AsPath(), node.Optional("variable")?.AsText(), delays);
        }
        if (TransferReader.Holds(node))
            return new AsFractions(TransferReader.Read(node));
        if (node.IsObject)
            return new AsMatrices(SystemMatrixReader.ReadSystem(MatrixSet.Of(node)));
        return new AsMatrices(StateSpace.Gain(SourceMatrix.Read(node).Values));
    }

    private WrittenSystem Load(string path, string? variable, List<InputNode> delays)
    {
        var file = SystemFile.Open(path, variable);
        unused.NoteModel(file.Model);
        if (file.Delay is { } delay)
            delays.Add(delay);
        if (file.Json is { } json && TransferReader.Holds(json))
        {
            unused.NoteSampleTime(file.Matrices);
            return new AsFractions(TransferReader.Read(json));
        }
        StateSpace system = SystemMatrixReader.ReadSystem(file.Matrices);
        if (system.States > 0)
            unused.Search(file.Matrices, path, Plant.Of(system));
        return new AsMatrices(system);
    }

    /// <summary>A system in the form that its file gave. A weight keeps its fractions, which cancel exactly.</summary>
    private abstract record WrittenSystem
    {
        public abstract StateSpace Realize();

        public abstract Weight ToWeight();
    }

    private sealed record AsFractions(TransferMatrix Entries) : WrittenSystem
    {
        public override StateSpace Realize() => Entries.Realize();

        public override Weight ToWeight() => new(Entries);
    }

    private sealed record AsMatrices(StateSpace System) : WrittenSystem
    {
        public override StateSpace Realize() => System;

        public override Weight ToWeight() => new(System);
    }
}
