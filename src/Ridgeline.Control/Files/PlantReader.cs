using Ridgeline.Control.Models;

namespace Ridgeline.Control.Files;

/// <summary>
/// Reads plants: matrices, a transfer function, a model with mixed-sensitivity weights, or a file with any of these.
/// </summary>
public static class PlantReader
{
    /// <summary>
    /// Reads a plant from a JSON, MAT, Octave text or .npz file. Unrelated variables are ignored; see
    /// <see cref="Plant.Warnings"/>.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="variable">The struct or the model to take, if there are several.</param>
    /// <exception cref="InputException">The file is missing or wrong.</exception>
    public static Plant Load(string path, string? variable = null)
    {
        try
        {
            var unused = new UnusedVariables();
            var file = SystemFile.Open(path, variable);
            Plant undelayed = file.Json is { } json
                ? ReadUndelayed(json, unused)
                : SystemMatrixReader.ReadPlant(file.Matrices);
            Plant plant = WithDelay(undelayed, file.Delay);
            unused.NoteModel(file.Model);
            unused.Search(file.Matrices, path, plant);
            return unused.AttachTo(plant);
        }
        catch (ArgumentException error)
        {
            throw new InputException($"{path}: {error.Message}", error);
        }
    }

    /// <summary>Reads a plant that stands in a problem file.</summary>
    /// <exception cref="InputException">The plant is wrong.</exception>
    public static Plant Read(InputNode node)
    {
        if (node.IsText)
            return Load(node.AsPath());
        SystemFile.AllowKeys(node, SystemFile.PlantKeys);
        if (node.Optional("file") is { } file)
        {
            string? variable = node.AllowKeys("file", "variable", "delay").Optional("variable")?.AsText();
            return WithDelay(Load(file.AsPath(), variable), node.Optional("delay"));
        }
        var unused = new UnusedVariables();
        return unused.AttachTo(ReadJson(node, unused));
    }

    private static Plant WithDelay(Plant plant, InputNode? delay) =>
        delay is null ? plant : delay.Blame(() => plant.Delayed(delay.AsVector()));

    private static Plant ReadJson(InputNode node, UnusedVariables unused) =>
        WithDelay(ReadUndelayed(node, unused), node.Optional("delay"));

    private static Plant ReadUndelayed(InputNode node, UnusedVariables unused)
    {
        if (TransferReader.Holds(node))
            return node.Blame(() => Plant.Of(TransferReader.Read(node).Realize()));
        if (!WeightingReader.Holds(node))
        {
            Plant plant = node.Blame(() => SystemMatrixReader.ReadPlant(MatrixSet.Of(node)));
            unused.SearchHeaders(MatrixSet.Of(node));
            return plant;
        }
        var reader = new WeightingReader(unused);
        MixedSensitivity weighting = reader.Read(node);
        return reader.DelaysOfModel.Aggregate(node.Blame(() => Plant.Of(weighting)), WithDelay);
    }
}
