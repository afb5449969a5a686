"""mzML, mzXML and mMass files. Nothing here touches the network or expands an entity."""
