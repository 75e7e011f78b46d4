-- For tshark. Each argument is a display filter. Prints its place among them and the number of each frame that it selects.
for place, filter in ipairs({ ... }) do
  local tap = Listener.new('frame', filter)
  function tap.packet(pinfo)
    print(place, pinfo.number)
  end
end
