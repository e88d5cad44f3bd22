using System.Reflection;
using McMaster.NETCore.Plugins.Loader;

namespace Ridgeline.Hosting;

/// <summary>
/// Loads plugin classes, each assembly in a context of its own. The contract always comes from the host. Any other
/// dependency comes from the plugin's folder if it is there, and otherwise from the host.
/// </summary>
internal sealed class PluginTypeLoader
{
    private readonly Dictionary<string, Assembly> _assemblies = [];

    public Type Load(PluginInfo plugin)
    {
        lock (_assemblies)
        {
            if (!_assemblies.TryGetValue(plugin.Path, out Assembly? assembly))
            {
                // Never unloaded: native libraries cannot be, and the process is short-lived.
                // PluginLoader would add only the probing paths of runtimeconfig files, and reading those takes longer than all the rest.
                _assemblies[plugin.Path] = assembly = new AssemblyLoadContextBuilder().SetMainAssemblyPath(plugin.Path).IsLazyLoaded(true)
                    .PreferDefaultLoadContextAssembly(typeof(ISolver).Assembly.GetName()).Build().LoadFromAssemblyPath(plugin.Path);
            }
            return assembly.GetType(plugin.TypeName, throwOnError: true)!;
        }
    }
}
